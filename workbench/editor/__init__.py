"""Editing a draft in the browser.

`pages` lays the document out as sheets of inputs, `kinds` reads what people type, and `saving` merges a sheet that
comes back into the draft as it is by then.
"""
