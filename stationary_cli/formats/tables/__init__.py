"""Tables of text and workbooks: their cells, their labels and how they fit together."""
