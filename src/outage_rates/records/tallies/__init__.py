"""Tables that hold counts already: by year, or as totals."""
