"""One declaration for each method: its settings, inputs, call, quantities, figures and source."""
