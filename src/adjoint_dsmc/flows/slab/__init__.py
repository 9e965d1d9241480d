"""The flow between two parallel walls: its plan, its chains of molecules, its tape and its adjoint."""
