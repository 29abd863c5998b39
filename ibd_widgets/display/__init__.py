"""One module for each kind of result, named after its class. Private.

Each has `finding(result)`, `tables(result)` and `PICTURES`, whose first entry is the default.
Importing one loads no Matplotlib, so that printing a result stays quick.
"""
