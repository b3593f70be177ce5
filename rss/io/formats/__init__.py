"""One module for each format. A reader yields grids of cells."""
