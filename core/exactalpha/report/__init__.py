"""Tables, figures, sentences and exports made from results."""
