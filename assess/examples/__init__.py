"""Published studies, bundled with their tables and plans. Each folder declares one Study."""
