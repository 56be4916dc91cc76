import { hash } from 'node:crypto';

/** Tells contents apart. It guards against accidents, not against someone who means harm. */
export const digest = (data: string | Buffer): string => hash('sha1', data, 'base64url');
