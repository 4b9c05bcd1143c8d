"""Private. The Workpiece page: bringing a part in, and editing it.

Start at loading.py.
"""
