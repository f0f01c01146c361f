"""What is told to subscribers and the network: queued with its cause, then delivered by workers."""
