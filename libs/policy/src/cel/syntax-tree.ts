import type { ASTNode } from '@marcbachmann/cel-js';

/** The macros whose first argument names a variable. */
export const BINDING_MACROS = new Set(['all', 'exists', 'exists_one', 'map', 'filter', 'bind']);

export interface Visit {
  node: ASTNode;
  parent?: ASTNode;
}

export function* walk(node: ASTNode, parent?: ASTNode): Generator<Visit> {
  yield { node, parent };
  for (const child of childrenOf(node)) yield* walk(child, node);
}

export function childrenOf(node: ASTNode): ASTNode[] {
  switch (node.op) {
    case 'value':
    case 'id':
      return [];
    case '.':
    case '.?':
      return [node.args[0]];
    case '!_':
    case '-_':
      return [node.args];
    case 'call':
      return node.args[1];
    case 'rcall':
      return [node.args[1], ...node.args[2]];
    case 'map':
      return node.args.flat();
    default:
      return node.args;
  }
}
