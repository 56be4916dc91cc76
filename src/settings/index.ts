export type { PluginSettings } from './plugin-settings';
export { SERVER_FLAGS, SETTING_FLAGS, settingsFromFlags } from './flags';
export { resolveSettings, type Settings } from './resolve';
export { SettingsError } from './values';
