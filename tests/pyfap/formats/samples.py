"""A small file of our own in each text format."""

SCENARIO = """FORMAT { TYPE SCENARIO; VERSION 1.0; }
GENERAL_INFORMATION {
  SCENARIO_ID hill; ANNOTATION |braces { and ; in
  a string|;
  SPECTRUM (10, 24); GLOBALLY_BLOCKED_CHANNELS 15 16;  # a gap
  CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3; HANDOVER_SEPARATION 2 1 3 1;
  MINIMAL_SIGNIFICANT_INTERFERENCE 0.01; MAXIMAL_TOLERABLE_INTERFERENCE 1;
}
CELLS {
  1 { north; 1; 2; LOC (0, 1); }
  2 { north; 2; 1; LOC (0, 1); LBC 10 11; }
  3 { north; 3; 1; LOC (0, 1); }
  007 { south; 1; 2; LOC (2.5, -1); }
}
CELL_RELATIONS {
  1 007 { H 1; DA 0.5 0.125; }
  007 1 { DA 0.25 0.005; }
  3 1 { S 1; H 1; }
  2 007 { DA 1.5; }
}
"""
TEXTS = {
    "a.scen": SCENARIO,
    "a.col": "p band 3 3\ne 1 1 3\ne 1 2 2\ne 2 3 1\nn 1 2\n",
    "lists.col": "p edges 3 2\ne 0 1\ne 1 2\nf 0 4\nf 1 4 7\nf 2 5 7\n",
    "solid.tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: MAN_3D\nNODE_COORD_SECTION\n1 0 0 0\n2 1 2 3\n",
    "a.wcsp": "demo 3 2 5 100\n2 2 2\n0 7 0\n"
    "1 0 0 1\n1 100\n-2 0 1 1 1\n0 1 0\n2 2 1 1 -1\n2 1 0 0 1\n1 0 5\n",
    "a.cnf": "c demo\np cnf 3 4\n1 -2 0 2\n3 0\n-1 0\n-3 0\n",
    "a.wcnf": "p wcnf 2 3 10\n10 1 2 0\n3 -1 0\n4 -2 0\n",
    "new.wcnf": "h 1 2 0\n3 -1 0\n4 -2 0\n",
    "a.tsp": "NAME: a\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 3 5.6\nEOF\n",
    "a.csv": "from,to,separation,co\nA,B,2,0.5\nB,C,1,\n",
    "m.csv": "cell,A,B,demand\nA,3,2,2\nB,2,1,1\n",
    "links.csv": "from,to,cost\nA,B,2\nB,C,0\nA,C,1.5\n",
    "a.json": '{"pyfap": 1, "kind": "tree", '
    '"costs": [[0, 1, null], [1, 0, 2], [null, 2, 0]], "max_degree": 2}',
}
CALMA = {
    "VAR.TXT": "1 0\n2 0 30 0\n3 1 20 2\n\0",
    "dom.txt": "0 3 10 20 30\n1 2 20\n 40\n",
    "ctr.txt": "1 2 D = 10 0\n1 3 C > 0 1\n",
    "cst.txt": "Minimise the cost.\n a1 = 50\n b2 = 7\n",
}
COUNTED_CALMA = {
    "var7-f2.txt": "2\n0 0\n1 0\n",
    "dom7-f2.txt": "1\n0 3 10 20 30\n",
    "ctr7-f2.txt": "1\n0 1 > 15\n",
}


def binary_dimacs(size, edges):
    """Of pairs counted from 0, with the lower end first."""
    header = f"c a graph\np edge {size} {len(edges)}\n".encode()
    rows = [bytearray(row // 8 + 1) for row in range(size)]
    for low, high in edges:
        rows[high][low // 8] |= 128 >> low % 8
    return b"%d\n" % len(header) + header + b"".join(rows)
