"""Private. Files for the program to read back: .capp results, campaigns and a server's runs.

Start at versioned.py for the rules of every format, then result_file.py.
"""
