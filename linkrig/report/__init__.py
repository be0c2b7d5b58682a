"""Results as HTML, JUnit and terminal tables."""
