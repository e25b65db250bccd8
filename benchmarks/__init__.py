"""Our speed beside that of Orange's own widgets. Run with `python dev.py bench [NAME]`."""
