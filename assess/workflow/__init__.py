"""Loading, running, reassessing and scheduling: the work that joins the other layers."""
