// Reads the recordings in test/released/, where each release has a folder.
import { readdirSync, readFileSync } from 'node:fs';
import { inRoot } from './scratch.js';

/** The versions that have a recording, such as `0.1.0`. */
export const RELEASES = readdirSync(inRoot('test/released')).filter((name) => /^\d/.test(name));

export const inRelease = (release, path) => inRoot(`test/released/${release}/${path}`);

export const readRecording = (release, name) => JSON.parse(readFileSync(inRelease(release, name), 'utf8'));
