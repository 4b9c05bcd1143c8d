"""Private. From a STEP model to a draft of its part.

Start at reading.py. A child process reads the solid (opencascade.py) and finds its features
(features/); drafting/ then gives them operations, tools and rules.
"""
