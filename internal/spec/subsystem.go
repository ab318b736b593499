package spec

import "slices"

// WithSystem returns the model that has another node as its system. It keeps what
// acts on that node, through a crew, a stock, a dependency, a restriction, a spare
// or a load, and leaves out the rest, the blocks above the node and the claims.
func (m *Model) WithSystem(system Node) *Model {
	kept := m.bearingOn(system)
	sub := *m
	sub.Components, sub.Units, sub.Blocks, sub.Claims = nil, nil, nil, nil
	sub.CommonCauses, sub.Dependencies, sub.Sequences, sub.Exclusions = nil, nil, nil, nil

	components, numbers, count := make([]int, len(m.Components)), make([]Node, len(kept)), Node(0)
	for n := range kept {
		if numbers[n] = None; kept[n] {
			numbers[n], count = count, count+1
		}
	}
	for i, c := range m.Components {
		if components[i] = None; kept[c.First] {
			components[i] = len(sub.Components)
			for _, u := range m.Units[c.First : c.First+c.Count] {
				sub.Units = append(sub.Units, Unit{u.Name, components[i]})
			}
			c.First = int(numbers[c.First])
			sub.Components = append(sub.Components, c)
		}
	}
	for i, b := range m.Blocks {
		if kept[len(m.Units)+i] {
			b.Members = renumber(b.Members, numbers)
			sub.Blocks = append(sub.Blocks, b)
		}
	}
	for _, cause := range m.CommonCauses {
		if cause.Components = renumber(cause.Components, components); cause.Components != nil {
			sub.CommonCauses = append(sub.CommonCauses, cause)
		}
	}
	for _, d := range m.Dependencies {
		if d.Trigger, d.Fails = numbers[d.Trigger], renumber(d.Fails, numbers); d.Fails != nil {
			sub.Dependencies = append(sub.Dependencies, d)
		}
	}
	restrictions := func(all [][]Node) (left [][]Node) {
		for _, members := range all {
			if members = renumber(members, numbers); members != nil {
				left = append(left, members)
			}
		}
		return left
	}
	sub.System, sub.Sequences, sub.Exclusions = numbers[system], restrictions(m.Sequences), restrictions(m.Exclusions)
	return &sub
}

// renumber leaves out the items whose new number is None.
func renumber[T ~int](items, numbers []T) (left []T) {
	for _, item := range items {
		if numbers[item] != None {
			left = append(left, numbers[item])
		}
	}
	return left
}

// bearingOn marks the nodes that can change the history of one.
func (m *Model) bearingOn(system Node) []bool {
	// Two graphs, as lists of lists: a node that is kept needs some lists of
	// nodes, and so does one that merely holds a kept unit. Each list is followed once.
	n := m.Nodes()
	needs, holderNeeds, parents := make([][]*[]Node, n), make([][]*[]Node, n), make([][]Node, n)
	tie := func(of [][]*[]Node, from, to []Node) {
		for _, id := range from {
			of[id] = append(of[id], &to)
		}
	}
	crews, stocks := make([][]Node, len(m.Crews)), make([][]Node, len(m.Stocks))
	for i, c := range m.Components {
		units := m.UnitsOf(i)
		tie(needs, units, units)
		if c.Crew != None {
			crews[c.Crew] = append(crews[c.Crew], units[0])
		}
		if c.Stock != None {
			stocks[c.Stock] = append(stocks[c.Stock], units[0])
		}
	}
	for _, users := range slices.Concat(crews, stocks) {
		tie(needs, users, users)
	}
	for _, d := range m.Dependencies {
		tie(needs, d.Fails, []Node{d.Trigger})
	}
	for _, members := range slices.Concat(m.Sequences, m.Exclusions) {
		tie(holderNeeds, members, members)
	}
	above := make([]bool, n) // the system and the blocks that hold it
	above[system] = true
	for id := Node(len(m.Units)); int(id) < n; id++ {
		b := m.Block(id)
		tie(needs, []Node{id}, b.Members)
		for _, member := range b.Members {
			parents[member], above[id] = append(parents[member], id), above[id] || above[member]
		}
		if !above[id] && (b.Kind == Standby || b.Kind == LoadShare) {
			tie(holderNeeds, []Node{id}, []Node{id})
		}
	}

	kept, holds, todo := make([]bool, n), make([]bool, n), []Node{system}
	follow := func(lists []*[]Node) {
		for _, list := range lists {
			todo, *list = append(todo, *list...), nil
		}
	}
	for ; len(todo) > 0; todo = todo[1:] {
		if kept[todo[0]] {
			continue
		}
		kept[todo[0]] = true
		follow(needs[todo[0]])
		for climb := []Node{todo[0]}; len(climb) > 0; climb = climb[1:] {
			if id := climb[0]; !holds[id] {
				holds[id], climb = true, append(climb, parents[id]...)
				follow(holderNeeds[id])
			}
		}
	}
	return kept
}
