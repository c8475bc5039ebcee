"""What the genetic and cultural algorithms share: decoders, populations, operators and their driver."""
