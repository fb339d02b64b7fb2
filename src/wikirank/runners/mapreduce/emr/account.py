"""The user's AWS account, and the checks on it that come before anything costs money.

mrjob checks nothing. It falls back on us-west-2 whatever the AWS configuration says, makes roles
with policies that AWS has deprecated, and backs off for at least 20 s when it is throttled.
"""

import errno
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

import boto3
from botocore.exceptions import ClientError, UnknownRegionError

from wikirank.errors import UsageError
from wikirank.storage.s3 import AwsError, S3Store, aws_client, explained, split

#: The service role in conf/mrjob.conf, and the one that older accounts and courses have.
_DEFAULT_ROLE, _OLDER_ROLE = "EMR_DefaultRole_V2", "EMR_DefaultRole"
_CREDENTIALS = ("aws_access_key_id", "aws_secret_access_key", "aws_session_token")
_SET_UP = "as under Set-up in docs/emr.md"

#: AmazonEMRServicePolicy_v2 wants this on all of the network that a cluster touches.
MANAGED_TAG = "for-use-with-amazon-emr-managed-policies"
# Unless others are named, EMR reuses these if they exist, and else makes them with the tag.
_DEFAULT_GROUPS = {
    "EmrManagedMasterSecurityGroup": ("master", "Master-Private"),
    "EmrManagedSlaveSecurityGroup": ("slave", "Slave-Private"),
    "ServiceAccessSecurityGroup": ("ServiceAccess",),
}


class Account:
    """The credentials, the region and a client for each service. The constructor calls no AWS."""

    def __init__(self, opts: Mapping[str, Any]) -> None:
        self._opts = opts
        self._clients: dict[str, Any] = {}
        #: The region of --region or mrjob.conf. Without one, the AWS configuration's is used.
        self.named_region: str | None = opts["region"]
        self.use_region(self.named_region or os.environ.get("AWS_REGION") or None)
        #: Known after `sign_in`.
        self.id: str | None = None

    def use_region(self, region: str | None) -> None:
        """Only before the first call."""
        with _checking("AWS"):
            keys = {name: self._opts[name] for name in _CREDENTIALS}
            self._session = boto3.Session(region_name=region, **keys)
            self.region: str | None = self._session.region_name

    def client(self, service: str) -> Any:
        if service not in self._clients:
            endpoint = self._opts.get(f"{service}_endpoint")
            if endpoint and "://" not in endpoint:
                endpoint = f"https://{endpoint}"
            # STS is called first. If it is out of reach, the user should soon hear so.
            attempts = 3 if service == "sts" else 10
            self._clients[service] = aws_client(service, self._session, endpoint, attempts)
        return self._clients[service]

    @cached_property
    def store(self) -> S3Store:
        return S3Store(self.client("s3"))

    @property
    def default_folder(self) -> str:
        return f"s3://wikirank-{self.id or 'ACCOUNT_ID'}-{self.region or 'REGION'}/tmp/"

    def sign_in(self) -> None:
        if not self.region:
            raise UsageError(
                "No AWS region is set. Add --region, such as --region us-east-1, "
                "or run `aws configure`."
            )
        try:
            self._session.get_partition_for_region(self.region)
        except UnknownRegionError:
            raise UsageError(
                f"{self.region!r} is not an AWS region. Give --region a name such as us-east-1."
            ) from None
        with _checking(f"Signing in to {self.region}"):
            self.id = self.client("sts").get_caller_identity()["Account"]

    def service_role(self, wanted: str) -> str:
        """The older default role where only that one exists, else the `wanted` one."""
        if wanted == _DEFAULT_ROLE and self._has_role(wanted) is False:
            return _OLDER_ROLE if self._has_role(_OLDER_ROLE) else wanted
        return wanted

    def _has_role(self, name: str) -> bool | None:
        """None if AWS does not say."""
        try:
            with explained(name):
                return bool(self.client("iam").get_role(RoleName=name))
        except AwsError as error:
            return False if error.errno == errno.ENOENT else None

    def check_roles(self, request: Mapping[str, Any]) -> None:
        """Check what a RunJobFlow request names, as far as the user is allowed to look."""
        role, profile = (request[key].rpartition("/")[2] for key in ("ServiceRole", "JobFlowRole"))
        iam = self.client("iam")
        with _looking_up(f"The EMR service role {role}", "iam_service_role"):
            iam.get_role(RoleName=role)
        with _looking_up(f"The instance profile {profile}", "iam_instance_profile"):
            found = iam.get_instance_profile(InstanceProfileName=profile)
            if not found["InstanceProfile"]["Roles"]:
                raise UsageError(f"The instance profile {profile} has no role. Add one {_SET_UP}.")
        with _looking_up("The cluster's subnet", "subnet"):
            attached = iam.list_attached_role_policies(RoleName=role)["AttachedPolicies"]
            names = [policy["PolicyName"] for policy in attached]
            names += iam.list_role_policies(RoleName=role)["PolicyNames"]
            if names == ["AmazonEMRServicePolicy_v2"]:  # any other policy may lift its limits
                _check_tags(self.client("ec2"), request["Instances"], str(self.region))

    def check_folder(self, folder: str) -> None:
        """Make sure that we can write there. Only the default bucket is made if it is missing."""
        bucket, key = split(folder)
        with _checking(folder):
            if folder.startswith(self.default_folder):
                self._make_bucket(bucket)
            self.client("s3").put_object(Bucket=bucket, Key=f"{key}write-check", Body=b"")

    def _make_bucket(self, bucket: str) -> None:
        s3 = self.client("s3")
        try:
            # Its name can be guessed, and the nodes run what is in it: it must be our own.
            with explained(f"s3://{bucket}"):
                s3.head_bucket(Bucket=bucket, ExpectedBucketOwner=self.id)
        except AwsError as error:
            if error.errno != errno.ENOENT:
                raise UsageError(f"{error} Or set cloud_tmp_dir in your mrjob.conf.") from None
            place = {"CreateBucketConfiguration": {"LocationConstraint": self.region}}
            s3.create_bucket(Bucket=bucket, **({} if self.region == "us-east-1" else place))


@contextmanager
def _checking(subject: str) -> Iterator[None]:
    try:
        with explained(subject):
            yield
    except AwsError as error:
        raise UsageError(str(error)) from None


@contextmanager
def _looking_up(subject: str, option: str) -> Iterator[None]:
    try:
        with explained(subject):
            yield
    except AwsError as error:
        if error.errno == errno.ENOENT:
            raise UsageError(
                f"{subject} does not exist. Make it {_SET_UP}, "
                f"or name yours as {option} in your mrjob.conf."
            ) from None
        # Course accounts often may use roles but not read them. EMR then checks for itself.
        if error.errno != errno.EACCES:
            raise UsageError(str(error)) from None


def _check_tags(ec2: Any, instances: Mapping[str, Any], region: str) -> None:
    """EMR would find a missing tag only after it has accepted the request."""
    named = instances.get("Ec2SubnetIds") or list(filter(None, [instances.get("Ec2SubnetId")]))
    key, values = ("subnet-id", named) if named else ("default-for-az", ["true"])
    subnets = ec2.describe_subnets(Filters=[{"Name": key, "Values": values}])["Subnets"]
    if not subnets:
        raise UsageError(
            f"{region} has no {' or '.join(named) or 'default subnet'}. "
            "Name a subnet of that region as subnet in your mrjob.conf."
        )
    in_the_vpc = [{"Name": "vpc-id", "Values": sorted({subnet["VpcId"] for subnet in subnets})}]
    bare = _untagged(subnets, "SubnetId")
    # A user who may see only subnets is still told of those.
    with suppress(ClientError):
        bare += _untagged(ec2.describe_vpcs(Filters=in_the_vpc)["Vpcs"], "VpcId")
    with suppress(ClientError):
        groups = ec2.describe_security_groups(Filters=in_the_vpc)["SecurityGroups"]
        bare += _untagged([group for group in groups if _is_used(group, instances)], "GroupId")
    if bare:
        raise UsageError(
            "EMR's service role may only use a network that is tagged for it. Run:\n"
            f"aws ec2 create-tags --region {region} --resources {' '.join(sorted(bare))} "
            f"--tags Key={MANAGED_TAG},Value=true"
        )


def _untagged(resources: list[dict[str, Any]], id_field: str) -> list[str]:
    tag = {"Key": MANAGED_TAG, "Value": "true"}
    return [resource[id_field] for resource in resources if tag not in resource.get("Tags", ())]


def _is_used(group: dict[str, Any], instances: Mapping[str, Any]) -> bool:
    return any(
        group["GroupId"] == instances[field]
        if field in instances
        else group["GroupName"] in [f"ElasticMapReduce-{name}" for name in names]
        for field, names in _DEFAULT_GROUPS.items()
    )
