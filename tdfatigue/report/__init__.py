"""What a run shows and stores: summary, figures, tables and the HTML page."""
