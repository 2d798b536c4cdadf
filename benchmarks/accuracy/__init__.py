"""How close the figures are to the simulator's truth. All of it is modelled depth."""
