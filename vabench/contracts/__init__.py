"""What each kind of plugin is, and the values that pass between plugins."""
