export type { PluginSettings } from './plugin-settings';
export { flagLayer, SERVER_FLAGS, SETTING_FLAGS, settingsFromFlags } from './flags';
export {
  checkSettings,
  resolveLayers,
  resolveSettings,
  type Layer,
  type Settings,
} from './resolve';
export { SettingsError } from './values';
