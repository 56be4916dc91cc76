export const BREAKPOINT = '--> statement-breakpoint';
export const JOURNAL = 'meta/_journal.json';
