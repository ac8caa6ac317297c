"""Reading files: bytes, then text, then records, then a layout, then numbers."""
