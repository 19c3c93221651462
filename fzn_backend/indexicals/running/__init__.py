"""What a solve needs once the code is generated. A cache hit imports only this package."""
