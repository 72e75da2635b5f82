"""The shift: pickers, the time that carts take, and when orders are ready and due."""
