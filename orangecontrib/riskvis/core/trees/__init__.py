"""Decision trees that an expert can edit (Kovalerchuk, Dunn, Worland and Wagle).

A tree is immutable and names its attributes, categories and classes, so it fits any table that
has them. A path is a tuple of branch numbers, and `()` is the root.
"""
