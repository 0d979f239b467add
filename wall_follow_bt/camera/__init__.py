"""A range sensor made of a fan of laser light and wide-angle cameras (Ando, chapter 6)."""
