"""The geometry of shifted paired coordinates. Each of the linked plots is called a panel."""
