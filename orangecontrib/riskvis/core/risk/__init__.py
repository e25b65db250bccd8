"""Risk assessment after Migut and Worring (2012).

A case is *flagged* when its risk, the score for the target class, is at or above the threshold.
An unflagged case takes the likeliest other class. Classes are indices, and -1 means unknown.
"""
