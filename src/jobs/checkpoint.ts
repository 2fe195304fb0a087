/** One chain's checkpoint file. */
import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { ChainStore, SavedChain, SavedSearch } from "../chain/drive.ts";
import { InputError } from "../data/errors.ts";
import { withTodaysNames } from "../migrations/runs.ts";
import { packArchive, unpackArchive } from "../results/archive.ts";
import { readWhole, writeWhole } from "./disk.ts";

/** Plain data, which can be sent to a worker. */
export interface CheckpointFile {
  readonly path: string;
  /** Stands for the data, the settings and the chain's number, so that no other chain can pass for this one. */
  readonly identity: string;
  /** Stands for the order in which the chain holds its points, which is that of the tiles and no part of its identity. */
  readonly order: string;
  /** The least time between two saves. */
  readonly seconds: number;
}

export type StoredChain = (SavedChain | SavedSearch) & {
  readonly identity: string;
  /** Before format 3 it is part of the identity. */
  readonly order?: string;
  /** How many chains were running at once, whose seconds therefore overlap. */
  readonly lanes: number;
};

const ADVICE = "Nothing was changed. Delete that file and resume: its chain then starts again, with the same result.";

export function loadChain({ path, identity, order }: CheckpointFile): StoredChain | undefined {
  if (!existsSync(path)) return undefined;
  const chain = unpackArchive<StoredChain>(readWhole(path), `The checkpoint ${path}`, ADVICE);
  if (chain.identity !== identity) {
    throw new InputError(`The checkpoint ${path} is of another chain, other data or other settings. ${ADVICE}`);
  }
  if ((chain.order ?? order) === order) return withTodaysNames(chain);
  throw new InputError(`The checkpoint ${path} holds its points in the order of another release. ${ADVICE}`);
}

/** Removes what was being written when an earlier process was killed. */
function removePartialSaves(path: string): void {
  for (const name of readdirSync(dirname(path))) {
    if (/^(.*)\.\d+\.partial$/.exec(name)?.[1] === basename(path)) rmSync(join(dirname(path), name), { force: true });
  }
}

export function openStore(file: CheckpointFile, lanes: number): ChainStore {
  removePartialSaves(file.path);
  return {
    seconds: file.seconds,
    load: () => loadChain(file),
    save: (chain) =>
      writeWhole(file.path, packArchive({ ...chain, identity: file.identity, order: file.order, lanes })),
  };
}
