"""The compiled core of fastsmt. Private: import `fastsmt` instead."""
