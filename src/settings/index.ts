export type { PluginSettings } from './definitions';
export { SERVER_FLAGS, SETTING_FLAGS, settingsFromFlags, writtenSettings } from './flags';
export { resolveSettings, type Settings } from './resolve';
export { SettingsError } from './values';
