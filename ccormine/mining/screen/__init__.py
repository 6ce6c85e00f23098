"""--screen: a quick look at every pair decides which are scored. docs/method.md has more."""
