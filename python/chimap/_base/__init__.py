"""What every layer uses: errors, options, text and HTML, files, and the archive format."""
