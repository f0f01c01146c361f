"""The rating engine: price lists, terms, counters and records in; charges out. No ORM, clock or I/O.

Import, re-rating, quotes and what-if runs all go through `rater.Rater`, so they cannot disagree. Time is in seconds
since 1970 and money in millionths of a KM, both as whole numbers.
"""
