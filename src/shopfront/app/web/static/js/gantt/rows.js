// A schedule as rows by machine, worker or order. A row's `items` are its operations or deliveries, in time order.

/** Parallel branches of one order overlap in time, so each gets a line of its own. */
function lanes(operations) {
  const found = [];
  for (const operation of operations) {
    const free = found.find((lane) => lane.at(-1).end <= operation.start);
    if (free) free.push(operation);
    else found.push([operation]);
  }
  return found;
}

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.get(item[key])?.push(item) ?? groups.set(item[key], [item]);
  return groups;
}

export function rowsOf(schedule, by) {
  const operations = grouped(schedule.operations, by);
  if (by === "order") {
    return [...schedule.orders.values()].flatMap((order) => lanes(operations.get(order.id) ?? []).map((items, lane) =>
      (lane ? { name: "", items, breaks: [], continues: true } : { name: order.id, items, breaks: [], order })));
  }
  const resources = by === "machine" ? schedule.machines : schedule.workers;
  return [
    ...resources.map(({ id, breaks }) => ({ name: id, items: operations.get(id) ?? [], breaks })),
    ...[...grouped(schedule.batches, "customer")].map(([customer, items]) => ({ name: `To ${customer}`, items, breaks: [], deliveries: true })),
  ];
}
