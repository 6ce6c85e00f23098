"""The studies of Ding and Li (arXiv:1312.7214), rerun through the public API."""
