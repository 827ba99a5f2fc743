"""From a CSV file, a worksheet or a frame to rows, headings and numbers as people type them."""
