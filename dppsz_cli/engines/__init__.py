"""The engines: resumable searches behind the protocol in `engine`."""
