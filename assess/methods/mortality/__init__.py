"""Total, natural and fishing mortality from lengths and life history."""
