"""From stress to damage: counting, S-N curves, corrections and closed forms."""
