import BackupRestoreAccount from "../backup/restore/account.js";

export default class AccountRestore extends BackupRestoreAccount {
  static override summary = "The older spelling of: nats backup restore account";
  static override examples = [
    { description: "As in older scripts", command: "nats account restore backups/today" },
  ];
}
