"""Phase polynomials as bits: fewer parities by TODD, fewer CCZ gates by flips, and CX gates that visit parities."""
