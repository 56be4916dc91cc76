import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Node, ParseResult } from 'libpg-query';

/*
 * libpg-query only offers to load asynchronously, and ESLint can't wait. Its Emscripten glue lets
 * the caller instantiate the WASM, which Node can do synchronously, so that is done here. This
 * rests on the layout of the package, which is why its version is pinned.
 */
interface Runtime {
  HEAPU8: Uint8Array;
  HEAPU32: Uint32Array;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  _wasm_parse_query_raw(sql: number): number;
  _wasm_free_parse_result(result: number): void;
  _wasm_parse_plpgsql(sql: number): number;
  _wasm_free_string(text: number): void;
}

/** The part of the WebAssembly global that is used; its types come only with the DOM library. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Record<string, unknown> };
};

/** The minified name of `__wasm_call_ctors`, which the glue would call a microtask too late. */
const CONSTRUCTORS = 'A';

const load = createRequire(__filename);
let compiled: object | undefined;
let current: Runtime | undefined;

function instantiate(): Runtime {
  const module = (compiled ??= new WebAssembly.Module(
    readFileSync(load.resolve('libpg-query/wasm/libpg-query.wasm')),
  ));
  const ignore = () => undefined;
  const runtime = {
    print: ignore,
    printErr: ignore,
    instantiateWasm(imports: object, receive: (instance: object) => void) {
      const { exports } = new WebAssembly.Instance(module, imports);
      receive({ exports: { ...exports, [CONSTRUCTORS]: ignore } });
      (exports[CONSTRUCTORS] as () => void)();
    },
  };
  const fill = load('libpg-query/wasm/libpg-query.js') as (runtime: object) => Promise<unknown>;
  fill(runtime).catch(ignore);
  return runtime as unknown as Runtime;
}

function readString({ HEAPU8 }: Runtime, pointer: number): string {
  const heap = Buffer.from(HEAPU8.buffer);
  return heap.toString('utf8', pointer, heap.indexOf(0, pointer));
}

/** `position` counts characters from the start of the statement. */
export interface ParseFailure {
  error: string;
  position?: number;
}

function call<Result>(
  sql: string,
  parse: (runtime: Runtime, sql: number) => Result | ParseFailure,
): Result | ParseFailure {
  if (sql.includes('\0')) return { error: 'it holds a NUL character' };
  const runtime = (current ??= instantiate());
  const { exitCode } = process;
  try {
    const bytes = Buffer.byteLength(sql);
    const pointer = runtime._malloc(bytes + 1);
    const heap = Buffer.from(runtime.HEAPU8.buffer);
    heap[pointer + heap.write(sql, pointer, bytes)] = 0;
    const result = parse(runtime, pointer);
    runtime._free(pointer);
    return result;
  } catch {
    // An overflow skips the parser's clean-up, so the next statement gets a new instance.
    current = undefined;
    process.exitCode = exitCode;
    return { error: 'it is too deeply nested or too large for the parser' };
  }
}

/** Parses one statement with PostgreSQL's grammar. Locations in the tree are UTF-8 bytes. */
export function parseStatement(sql: string): { node: Node | undefined } | ParseFailure {
  return call(sql, (runtime, pointer) => {
    const result = runtime._wasm_parse_query_raw(pointer);
    const field = (struct: number, index: number) => runtime.HEAPU32[(struct >> 2) + index] ?? 0;
    // PgQueryParseResult is { tree, stderr, error }; PgQueryError has its message first, its cursor fifth.
    const error = field(result, 2);
    const text = readString(runtime, error ? field(error, 0) : field(result, 0));
    const cursor = error && field(error, 4);
    runtime._wasm_free_parse_result(result);
    if (error) return { error: text, position: cursor > 0 ? cursor - 1 : undefined };
    return { node: (JSON.parse(text) as ParseResult).stmts?.[0]?.stmt };
  });
}

/** Compiles the PL/pgSQL in a DO statement. */
export function parsePlpgsql(sql: string): { tree: unknown } | ParseFailure {
  return call(sql, (runtime, pointer) => {
    const result = runtime._wasm_parse_plpgsql(pointer);
    const text = readString(runtime, result);
    runtime._wasm_free_string(result);
    return text.startsWith('{') ? { tree: JSON.parse(text) as unknown } : { error: text };
  });
}
