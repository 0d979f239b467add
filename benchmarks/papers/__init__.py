"""The experiments of the source papers, for docs/papers.md."""
