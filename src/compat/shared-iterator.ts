/** A value of the source, or its end, and the way on. What no reader can reach any more is garbage. */
interface Link<Value> {
  result?: IteratorResult<Value>;
  next?: Link<Value>;
}

/** An iterator that can be forked. The source is read once, and each fork sees every value from its place on. */
export class SharedIterator<Value> implements IterableIterator<Value> {
  private readonly source: Iterator<Value>;
  /** The source may reuse an object for every value, so what is kept must be a copy. */
  private readonly copy: (value: Value) => Value;
  private link: Link<Value> = {};
  private isForked = false;

  constructor(source: Iterator<Value>, copy: (value: Value) => Value) {
    this.source = source;
    this.copy = copy;
  }

  /** The source itself, unless a fork needs it too. */
  get rest(): Iterator<Value> {
    return this.isForked ? this : this.source;
  }

  next(): IteratorResult<Value> {
    if (!this.isForked) return this.source.next();
    const { link } = this;
    if (!link.result) {
      const result = this.source.next();
      link.result = result.done ? result : { done: false, value: this.copy(result.value) };
    }
    link.next ??= {};
    this.link = link.next;
    return link.result;
  }

  fork(): SharedIterator<Value> {
    const fork = new SharedIterator(this.source, this.copy);
    fork.link = this.link;
    fork.isForked = true;
    this.isForked = true;
    return fork;
  }

  [Symbol.iterator](): this {
    return this;
  }
}
