"""What every public function does around its algorithm."""
