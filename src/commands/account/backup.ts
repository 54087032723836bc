import BackupAccount from "../backup/account.js";

export default class AccountBackup extends BackupAccount {
  static override summary = "The older spelling of: nats backup account";
  static override otherNames = ["snapshot"];
  static override examples = [
    { description: "As in older scripts", command: "nats account backup backups/today" },
  ];
}
