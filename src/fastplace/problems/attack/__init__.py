"""The worst attack, and the min-max attack (Tomaszewski, Pióro and Mycek)."""
