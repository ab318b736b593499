# An item that lasts longer earns more, but costs more to make. Find the best mean life with
#   mcsim optimize --scenario item-profit --maximize lifetime_profit --over mu=1:30
name: item-profit
description: The profit from an item whose price grows with its mean life.
time_unit: h
measures: [lifetime_profit, mttf]
params:
  mu: 10                      # the mean life
  d: 60                       # what it earns in an hour

components:
  item: {life: {mean: mu}}
system: item
economics:
  revenue: d                  # per hour up
  purchase_cost: 3*mu^2       # once

claims:                       # from a university lecture
  - {measure: lifetime_profit, formula: d*mu - 3*mu^2}
  - {measure: lifetime_profit, set: {mu: d/6}, formula: d^2/12}    # the greatest that it can be
