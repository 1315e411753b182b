"""From files to searchable chunks: readers, chunking and jobs."""
