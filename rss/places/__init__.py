"""Where suppliers are, and which of them an event reaches. Data loads only when it is needed."""
