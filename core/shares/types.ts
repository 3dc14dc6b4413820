/** One file or folder inside a share. */
export interface ShareEntry {
  /** Its place in the share and in the zip: `/` between parts, distinct, and safe on every system. */
  name: string;
  /** Its real path on the sender's disk, with no symlink in it. Never leaves the sender's machine. */
  path: string;
  kind: 'file' | 'folder';
  /** In bytes, when it was shared. 0 for a folder. */
  size: number;
}

export interface ShareSummary {
  /** `file` is one file. `folder` is a folder or several paths, served as a list and as a zip. */
  kind: 'file' | 'folder';
  name: string;
  fileCount: number;
  size: number;
}

/** Something in a share that the sender should know of. */
export interface ShareRemark {
  name: string;
  reason: string;
}

export interface ScannedShare extends ShareSummary {
  /** The real paths that the sender chose. */
  paths: string[];
  entries: ShareEntry[];
  leftOut: ShareRemark[];
  /** Likely secrets, which are shared all the same. */
  warnings: ShareRemark[];
}

export interface ScanProgress {
  fileCount: number;
  size: number;
}

export interface ScanOptions {
  onProgress?: (progress: ScanProgress) => void;
  signal?: AbortSignal;
  /** Real paths of folders that are never shared, such as the one with the store and the keys. */
  exclude?: string[];
}
